"""Imported by the process that builders are forked from, so that none of them has to import."""

from importlib import import_module

from workers.boot import loading

with loading():
    import_module("workers.exports.builder")
    import_module("formats.report.pictures")
