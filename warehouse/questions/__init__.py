"""Ready views that answer the usual questions."""

from warehouse.questions import orders, plan
from warehouse.questions.plan import PLAN_AGE
from warehouse.use_question import FORECAST_VS_USE

__all__ = ["PLAN_AGE", "QUESTIONS"]

QUESTIONS = (*plan.VIEWS, FORECAST_VS_USE, *orders.VIEWS)
