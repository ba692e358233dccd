"""The page on which a run, a study or a schedule is put together."""
