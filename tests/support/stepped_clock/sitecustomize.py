"""Python loads this at start-up. It sets the clock ahead by the days that a file holds."""

import os
from datetime import datetime, timedelta
from pathlib import Path

from celery import Celery

from store import records


def _ahead():
    return timedelta(days=float(Path(os.environ["CLOCK_DAYS_FILE"]).read_text()))


class _Stepped(datetime):
    @classmethod
    def now(cls, tz=None):
        return datetime.now(tz) + _ahead()


records.datetime = _Stepped
Celery.now = lambda app: _Stepped.now(app.timezone)
