firings = schedules = None
