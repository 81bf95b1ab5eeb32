slice_name: Send today
description: The weight of all that leaves today, approved or proposed.
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: kg
  subtitle: kg
  y_axis_format: ',.0f'
  header_font_size: 0.4
  subtitle_font_size: 0.2
uuid: 3214d47f-e578-521d-8944-b7a7a490277d
dataset_uuid: 79946799-6899-57b8-801a-620b2981d3be
version: 1.0.0
