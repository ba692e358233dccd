"""Runs and studies that start themselves at the times of a cron expression."""

from workers.schedules.firing import fire_due

__all__ = ["fire_due"]
