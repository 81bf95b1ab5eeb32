slice_name: Order today
description: The cost of today's purchases that are not yet approved.
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: cost_today
  subtitle: in the plan's currency
  y_axis_format: ',.0f'
  header_font_size: 0.4
  subtitle_font_size: 0.2
uuid: 6f92906a-9dcd-5f5c-889e-c844bee781ad
dataset_uuid: 5ded9da8-0a32-56cd-89a7-09a575244302
version: 1.0.0
