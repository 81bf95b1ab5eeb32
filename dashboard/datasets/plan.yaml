table_name: epirelief_plan
description: The plan in force, and its age.
schema: main
sql: |
  SELECT a.plan_date, a.age_days, a.version, p.total_cost, coalesce(p.currency, '') AS currency,
      coalesce(a.notice, '') AS notice
  FROM plan_age a
  JOIN current_plans p ON p.version = a.version
source_db_engine: duckdb
columns:
  - {column_name: plan_date, verbose_name: Plan for, type: DATE, is_dttm: true}
  - {column_name: age_days, verbose_name: Days old, type: BIGINT}
  - {column_name: version, verbose_name: Version, type: VARCHAR}
  - {column_name: total_cost, verbose_name: Cost of the plan, type: DOUBLE}
  - {column_name: currency, verbose_name: Currency, type: VARCHAR}
  - {column_name: notice, verbose_name: Notice, type: VARCHAR}
metrics: []
uuid: 37c7e402-3365-569d-a81e-a7cfe31f9a5d
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
