"""One JSON object a line on standard error, from Gridclear and its libraries alike."""

import logging
import re

import structlog

# Nothing here logs these, but a library's message or a caller's path might hold one.
_SECRETS = re.compile(
    r"""(gc_[0-9a-f]{12}_|whsec_|password=|://[^\s:/@"]*:(?=[^\s"@/]*@))[^\s"\\@]+"""
)


def redacted(line: str) -> str:
    return _SECRETS.sub(r"\1***", line)


def configure(level: str) -> None:
    stamped: list[structlog.typing.Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        structlog.stdlib.add_logger_name,
        structlog.processors.TimeStamper(fmt="iso", key="time"),
    ]
    structlog.configure(
        processors=[*stamped, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.make_filtering_bound_logger(level),
    )
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=stamped,
            processors=[
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                structlog.processors.format_exc_info,
                structlog.processors.JSONRenderer(),
                lambda _logger, _level, line: redacted(str(line)),
            ],
        )
    )
    # Libraries speak only when something is wrong.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    for package in ("api", "cli", "workers"):
        logging.getLogger(package).setLevel(level.upper())
    logging.captureWarnings(True)
