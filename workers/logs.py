"""One JSON object a line on standard error, from Gridclear and its libraries alike."""

import logging
import re
import sys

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
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="time"),
    ]
    rendered: list[structlog.typing.Processor] = [
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
        lambda _logger, _level, line: redacted(str(line)),
    ]
    # Our own lines go straight out: `logging` would slow every request.
    structlog.configure(
        processors=[*stamped, *rendered],
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        wrapper_class=structlog.make_filtering_bound_logger(level),
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=[*stamped, structlog.stdlib.add_logger_name],
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *rendered],
        )
    )
    # Libraries speak only when something is wrong.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
