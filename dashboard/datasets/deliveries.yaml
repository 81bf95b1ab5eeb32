table_name: epirelief_deliveries
description: 'Each order and purchase that was decided: planned, approved and received.'
schema: main
sql: |
  SELECT departs, arrives, coalesce("order", '') AS order_id,
      origin IS NULL AS bought, coalesce(s.name, origin, '(bought)') AS sender,
      destination_name AS site_name, item, planned, approved, received, lost, unit, status,
      coalesce(decided_by, '') AS decided_by
  FROM planned_approved_received o
  LEFT JOIN current_input_sites s ON s.version = o.version AND s.site = o.origin
  WHERE status NOT IN ('proposed', 'cancelled')
source_db_engine: duckdb
columns:
  - {column_name: departs, verbose_name: Departs, type: DATE, is_dttm: true}
  - {column_name: arrives, verbose_name: Due, type: DATE, is_dttm: true}
  - {column_name: order_id, verbose_name: Order, type: VARCHAR}
  - {column_name: bought, verbose_name: Bought, type: BOOLEAN}
  - {column_name: sender, verbose_name: From, type: VARCHAR}
  - {column_name: site_name, verbose_name: To, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: planned, verbose_name: Planned, type: DOUBLE}
  - {column_name: approved, verbose_name: Approved, type: DOUBLE}
  - {column_name: received, verbose_name: Received, type: DOUBLE}
  - {column_name: lost, verbose_name: Lost, type: DOUBLE}
  - {column_name: unit, verbose_name: Unit, type: VARCHAR}
  - {column_name: status, verbose_name: Status, type: VARCHAR}
  - {column_name: decided_by, verbose_name: Decided by, type: VARCHAR}
metrics:
  - {metric_name: units_planned, verbose_name: Planned, expression: 'coalesce(sum(planned), 0)'}
  - {metric_name: units_approved, verbose_name: Approved, expression: 'coalesce(sum(approved), 0)'}
  - {metric_name: units_received, verbose_name: Received, expression: 'coalesce(sum(received), 0)'}
  - {metric_name: units_lost, verbose_name: Lost, expression: 'coalesce(sum(lost), 0)'}
uuid: 92e4d461-55db-578a-99cc-09939892c758
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
