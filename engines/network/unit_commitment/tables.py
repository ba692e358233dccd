from engines.network.nodal.tables import headline, tables

__all__ = ["headline", "tables"]
