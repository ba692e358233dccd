"""What the form calls a field, or a place that a file can fill."""

from engines.base.terms import field_in_words

_LABELS = {
    "genetic": "Genetic search",
    "held": "Held rights",
    "ptdf": "Flow factors (PTDF)",
    "std": "Standard deviation",
    "system/buses": "The system's bus names",
    "vary": "What to vary",
    "webhook_url": "Webhook address",
}


def label_of(field: str) -> str:
    words = _LABELS.get(field) or field_in_words(field)
    return words[:1].upper() + words[1:]


def path_in_words(path: str) -> str:
    """Such as "Demand of the system's loads" for system/loads/*/demand_mw."""
    owner = "system's " if path.startswith("system/") else ""
    first, _, rest = path.removeprefix("/").removeprefix("system/").partition("/")
    item, _, field = rest.rpartition("/")
    if item == "*":
        return f"{label_of(field)} of the {owner}{field_in_words(first)}"
    if item:
        return f"{item}: {field_in_words(field)}"
    if owner and path not in _LABELS:
        return f"The {owner}{field_in_words(first)}"
    return label_of(path)
