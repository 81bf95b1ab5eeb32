slice_name: Short today
description: Sites that lack an item on the plan date.
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: sites_today
  subtitle: sites
  y_axis_format: ',d'
  header_font_size: 0.4
  subtitle_font_size: 0.2
uuid: 0794116d-bcbd-5273-be9b-8ae07772912b
dataset_uuid: 9e08952e-8432-5cd0-ac49-c9b106a08ba2
version: 1.0.0
