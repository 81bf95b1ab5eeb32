slice_name: Sites by days of cover
description: How many sites have how much of each item.
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: item
  metrics: [sites]
  groupby: [band]
  sort_series_type: name
  sort_series_ascending: true
  orientation: horizontal
  stack: Stack
  show_legend: true
  y_axis_format: ',d'
  rich_tooltip: true
  row_limit: 10000
uuid: 46b0c93e-adb9-53f5-820b-158e3b052b59
dataset_uuid: 516a9d1c-d7a5-5ed1-9e34-8363be813e0d
version: 1.0.0
