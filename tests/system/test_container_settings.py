"""Settings among the variables and quotas that a container is given."""

import os

import pytest
from celery.utils import sysinfo
from pydantic import ValidationError

from api.settings import ApiSettings
from formats.settings import FormatSettings
from store.settings import StoreSettings
from workers.settings import WorkerSettings

KINDS = (ApiSettings, FormatSettings, StoreSettings, WorkerSettings)
# What Kubernetes sets for each Service, after that Service's name.
LINKS = {
    "SERVICE_HOST": "10.0.0.11",
    "SERVICE_PORT": "80",
    "SERVICE_PORT_HTTP": "80",
    "PORT": "tcp://10.0.0.11:80",
    "PORT_80_TCP": "tcp://10.0.0.11:80",
    "PORT_80_TCP_PROTO": "tcp",
    "PORT_80_TCP_PORT": "80",
    "PORT_80_TCP_ADDR": "10.0.0.11",
}


@pytest.mark.parametrize("kind", KINDS)
def test_no_service_link_changes_a_setting(kind, monkeypatch):
    before = kind()
    # Every Service whose name could run into that of a setting.
    words = [f"GRIDCLEAR_{field.upper()}".split("_") for field in kind.model_fields]
    for service in {"_".join(name[:end]) for name in words for end in range(1, len(name) + 1)}:
        for suffix, value in LINKS.items():
            monkeypatch.setenv(f"{service}_{suffix}", value)
    assert kind() == before


def test_a_port_still_counts_and_a_mistyped_one_is_still_refused(monkeypatch):
    monkeypatch.setenv("GRIDCLEAR_PORT", "9000")
    assert ApiSettings().port == 9000
    monkeypatch.setenv("GRIDCLEAR_PORT", "90o0")
    with pytest.raises(ValidationError, match="port"):
        ApiSettings()


def _v1(quota):
    return {"cpu,cpuacct/cpu.cfs_quota_us": quota, "cpu,cpuacct/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("membership", "files", "workers"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/pod/one", {"pod/cpu.max": "400000 100000", "pod/one/cpu.max": "max 100000"}, 4),
        ("4:cpu,cpuacct:/docker/f00d", _v1("300000"), 3),
        ("4:cpu,cpuacct:/docker/f00d", _v1("-1"), 64),
    ],
)
def test_the_default_worker_count_keeps_to_the_cpu_quota(
    membership, files, workers, tmp_path, monkeypatch
):
    for name, text in {**files, "membership": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(sysinfo, "CGROUP_ROOT", str(tmp_path))
    monkeypatch.setattr(sysinfo, "PROC_SELF_CGROUP", str(tmp_path / "membership"))
    monkeypatch.setattr(os, "process_cpu_count", lambda: 64, raising=False)
    monkeypatch.delenv("GRIDCLEAR_WORKERS", raising=False)
    assert WorkerSettings().workers == workers
