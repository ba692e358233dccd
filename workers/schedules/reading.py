"""What a schedule's firings read: which data is new each time, and which is fixed in it."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from engines.base.fields import SeededInput
from engines.base.places import place_in_words
from engines.base.timeline import TimelineInput
from engines.catalog import ENGINES
from store import datasets, schedules
from store.database import Database
from store.errors import NotFoundError
from store.records import DatasetRecord
from store.schedules import ScheduleRecord
from workers.comparison import label_pointers
from workers.datasets import name_and_version
from workers.rerun.stale import series_in, without_field

_PAGE = 200


@dataclass(frozen=True)
class Feed:
    """A field that a dataset fills."""

    field: str
    name: str
    # None for the newest.
    version: int | None
    # What a firing would read now; None if it would find nothing.
    current: DatasetRecord | None


@dataclass(frozen=True)
class Provenance:
    feeds: list[Feed]
    # The length of each that is written in the schedule itself, by its place in words.
    fixed_tables: dict[str, int]
    fixed_series: dict[str, int]
    # None where the schedule leaves it open.
    start: Any
    period_hours: Any
    span: Any
    seed: Any
    has_periods: bool
    is_random: bool
    varied: dict[str, list[Any]]
    # Each varied pointer in words.
    labels: dict[str, str]

    @classmethod
    def load(cls, database: Database, workspace: str, schedule_id: str) -> Self:
        request = json.loads(schedules.request_json(database, workspace, schedule_id))
        given, varied = request["input"], request.get("vary", {})
        model = ENGINES[request["engine"]].model_for([*given, *request.get("datasets", {})])
        feeds = [
            _feed(database, workspace, field, reference)
            for field, reference in request.get("datasets", {}).items()
        ]
        fixed = given
        for feed in feeds:
            merges = bool(feed.current and feed.current.options.get("merge"))
            fixed = without_field(model, fixed, feed.field, merges=merges)
        widest_first = sorted(series_in(fixed), key=lambda found: len(found[0]))
        return cls(
            feeds=feeds,
            fixed_tables=dict(_tables(fixed)),
            fixed_series={place_in_words(fixed, at): len(each) for at, each in widest_first},
            start=given.get("start"),
            period_hours=given.get("period_hours"),
            span=given.get("span"),
            seed=given.get("seed"),
            has_periods=issubclass(model, TimelineInput),
            is_random=issubclass(model, SeededInput),
            varied=varied,
            labels=label_pointers(given, list(varied), request.get("currency"))[0],
        )

    @property
    def is_stamped(self) -> bool:
        """Whether a dataset's time stamps date the firings."""
        return any(feed.current and feed.current.start for feed in self.feeds)

    @property
    def is_stepped(self) -> bool:
        """Whether a dataset gives the length of a period, as one with no dates may."""
        return any(feed.current and feed.current.period_hours for feed in self.feeds)

    @property
    def is_renewed(self) -> bool:
        return any(feed.version is None for feed in self.feeds)


def schedules_that_read(database: Database, workspace: str, dataset: str) -> list[ScheduleRecord]:
    readers, cursor = [], None
    while True:
        found, cursor = schedules.search(database, workspace, _PAGE, cursor)
        for schedule in found:
            with suppress(NotFoundError):
                request = json.loads(schedules.request_json(database, workspace, schedule.id))
                references = request.get("datasets", {}).values()
                if any(name_and_version(each)[0] == dataset for each in references):
                    readers.append(schedule)
        if cursor is None:
            return readers


def _feed(database: Database, workspace: str, field: str, reference: str) -> Feed:
    name, version = name_and_version(reference)
    try:
        return Feed(field, name, version, datasets.get(database, workspace, name, version))
    except NotFoundError:
        return Feed(field, name, version, None)


def _tables(given: dict[str, Any]) -> Iterator[tuple[str, int]]:
    system = given.get("system")
    for holder in (given, system if isinstance(system, dict) else {}):
        for field, items in holder.items():
            if isinstance(items, list) and items and isinstance(items[0], dict):
                yield place_in_words(holder, (field,)), len(items)
