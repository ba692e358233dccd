from engines.network.nodal.charts import charts

__all__ = ["charts"]
