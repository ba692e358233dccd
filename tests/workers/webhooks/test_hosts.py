import pytest
from pydantic import ValidationError

from workers.settings import WorkerSettings
from workers.webhooks.hosts import RefusedUrlError, allowed_url

# These URLs are only parsed.
LISTED = "Hooks.example, erp.example:443 ,[::1]:81,bücher.example,"


@pytest.mark.parametrize(
    "url",
    [
        "http://HOOKS.example:8080/a?b=c",
        "https://erp.example",
        "http://erp.example:443",
        "http://[::1]:81/",
        "https://xn--bcher-kva.example/",
    ],
)
def test_a_listed_host_is_allowed_and_by_default_none_is(url):
    allowed_url(url, LISTED)
    with pytest.raises(RefusedUrlError):
        allowed_url(url, WorkerSettings().webhook_hosts)


@pytest.mark.parametrize(
    "url",
    [
        "",
        "hooks.example",
        "ftp://hooks.example",
        "http://erp.example",
        "https://erp.example:0",
        "http://hooks.example:65536",
        "http://hooks.example:x",
        "http://sub.hooks.example",
        "http://hooks.example.other.example",
        "http://hooks.example@other.example",
        "http://user:password@hooks.example",
        "http://other.example#hooks.example",
        "http://hooks.example/\r\na: b",
        "http://xn--/",
        "http://[::1",
        "http://[::1%é]/",
        "http://hooks.example/\ud800",
    ],
)
def test_any_other_url_is_refused(url):
    with pytest.raises(RefusedUrlError, match="GRIDCLEAR_WEBHOOK_HOSTS"):
        allowed_url(url, LISTED)


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        *(("webhook_hosts", v) for v in ("*", "https://a.example", "a.example/b", "a:0", "a b")),
        *(("webhook_secret", v) for v in ("whsec_", "whsec_c2hvcnQ=", "not base64! " * 4)),
        *(("retention_days", v) for v in (0, -1, "nan", "inf")),
    ],
)
def test_a_bad_setting_is_refused(setting, value):
    with pytest.raises(ValidationError, match=setting):
        WorkerSettings(**{setting: value})
