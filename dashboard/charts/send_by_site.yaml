slice_name: Kilograms to each site today
description: Items with no weight are left out.
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: site_name
  metrics: [kg]
  groupby: [status]
  x_axis_sort: sum
  x_axis_sort_asc: true
  orientation: horizontal
  stack: Stack
  show_legend: true
  y_axis_format: ',d'
  rich_tooltip: true
  row_limit: 10000
uuid: 27ed7533-59ef-5379-a484-efc504b4c785
dataset_uuid: 79946799-6899-57b8-801a-620b2981d3be
version: 1.0.0
