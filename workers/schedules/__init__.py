def fire_due(database, settings, wake):
    pass
