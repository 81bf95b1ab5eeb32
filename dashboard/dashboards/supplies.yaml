dashboard_title: Medical supplies
slug: epirelief
published: true
uuid: dd382ee2-f036-5a00-8940-60c65fcbaca6
version: 1.0.0
metadata:
  filter_bar_orientation: HORIZONTAL
  cross_filters_enabled: false
  label_colors:
    0 to 1 day: '#B03A2E'
    1 to 3 days: '#EB984E'
    3 to 7 days: '#A9CCE3'
    7 days or more: '#2E6DA4'
    proposed: '#AAB7B8'
    approved: '#2E6DA4'
    units_planned: '#AAB7B8'
    units_approved: '#2E6DA4'
    units_received: '#45A77B'
    units_lost: '#B03A2E'
  native_filter_configuration:
    - id: NATIVE_FILTER-item
      name: Item
      type: NATIVE_FILTER
      filterType: filter_select
      targets:
        - datasetUuid: dba984f3-520f-5fef-a168-cfd77ce98d96
          column: {name: item}
      controlValues: {multiSelect: true, searchAllOptions: true}
      defaultDataMask:
        extraFormData: {}
        filterState: {}
      cascadeParentIds: []
      scope:
        rootPath: [ROOT_ID]
        excluded: [1]
    - id: NATIVE_FILTER-site_name
      name: Site
      type: NATIVE_FILTER
      filterType: filter_select
      targets:
        - datasetUuid: dba984f3-520f-5fef-a168-cfd77ce98d96
          column: {name: site_name}
      controlValues: {multiSelect: true, searchAllOptions: true}
      defaultDataMask:
        extraFormData: {}
        filterState: {}
      cascadeParentIds: []
      scope:
        rootPath: [ROOT_ID]
        excluded: [1, 4, 8, 9]
position:
  DASHBOARD_VERSION_KEY: v2
  ROOT_ID:
    type: ROOT
    id: ROOT_ID
    children: [GRID_ID]
    parents: []
  GRID_ID:
    type: GRID
    id: GRID_ID
    children: [ROW-plan, ROW-numbers, TABS-all]
    parents: [ROOT_ID]
  ROW-plan:
    type: ROW
    id: ROW-plan
    children: [CHART-plan]
    parents: [ROOT_ID, GRID_ID]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-plan:
    type: CHART
    id: CHART-plan
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-plan]
    meta: {chartId: 1, width: 12, height: 17, uuid: f7dffa5a-f4b4-5f3d-ae04-5401030d71ad}
  ROW-numbers:
    type: ROW
    id: ROW-numbers
    children: [CHART-short_today, CHART-short_ahead, CHART-order_today, CHART-send_today, CHART-late_count, CHART-expiry_count]
    parents: [ROOT_ID, GRID_ID]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-short_today:
    type: CHART
    id: CHART-short_today
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-numbers]
    meta: {chartId: 2, width: 2, height: 17, uuid: 0794116d-bcbd-5273-be9b-8ae07772912b}
  CHART-short_ahead:
    type: CHART
    id: CHART-short_ahead
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-numbers]
    meta: {chartId: 3, width: 2, height: 17, uuid: 729ec9f0-f41b-5357-9e56-fca541128787}
  CHART-order_today:
    type: CHART
    id: CHART-order_today
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-numbers]
    meta: {chartId: 4, width: 2, height: 17, uuid: 6f92906a-9dcd-5f5c-889e-c844bee781ad}
  CHART-send_today:
    type: CHART
    id: CHART-send_today
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-numbers]
    meta: {chartId: 5, width: 2, height: 17, uuid: 3214d47f-e578-521d-8944-b7a7a490277d}
  CHART-late_count:
    type: CHART
    id: CHART-late_count
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-numbers]
    meta: {chartId: 6, width: 2, height: 17, uuid: e7849cb1-1f21-574c-97b1-63ee22a2ab47}
  CHART-expiry_count:
    type: CHART
    id: CHART-expiry_count
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-numbers]
    meta: {chartId: 7, width: 2, height: 17, uuid: ffa9c292-0696-5460-aba0-9e45931f9170}
  TABS-all:
    type: TABS
    id: TABS-all
    children: [TAB-order, TAB-short, TAB-cover, TAB-deliveries]
    parents: [ROOT_ID, GRID_ID]
  TAB-order:
    type: TAB
    id: TAB-order
    children: [ROW-order-1, ROW-order-2]
    parents: [ROOT_ID, GRID_ID, TABS-all]
    meta: {text: Order and send}
  ROW-order-1:
    type: ROW
    id: ROW-order-1
    children: [CHART-to_order, CHART-no_offer]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-order]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-to_order:
    type: CHART
    id: CHART-to_order
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-order, ROW-order-1]
    meta: {chartId: 8, width: 8, height: 52, uuid: 9f8c1494-01f1-52c1-9d3a-3b1e5f13e7cb}
  CHART-no_offer:
    type: CHART
    id: CHART-no_offer
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-order, ROW-order-1]
    meta: {chartId: 9, width: 4, height: 52, uuid: 2b0e6107-dbe9-5923-b75a-d38493f59cec}
  ROW-order-2:
    type: ROW
    id: ROW-order-2
    children: [CHART-to_send, CHART-send_by_site]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-order]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-to_send:
    type: CHART
    id: CHART-to_send
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-order, ROW-order-2]
    meta: {chartId: 10, width: 8, height: 60, uuid: 5bff83eb-45b3-5e85-bd77-ad9ea247bcf4}
  CHART-send_by_site:
    type: CHART
    id: CHART-send_by_site
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-order, ROW-order-2]
    meta: {chartId: 11, width: 4, height: 60, uuid: 27ed7533-59ef-5379-a484-efc504b4c785}
  TAB-short:
    type: TAB
    id: TAB-short
    children: [ROW-short-1, ROW-short-2]
    parents: [ROOT_ID, GRID_ID, TABS-all]
    meta: {text: Shortages}
  ROW-short-1:
    type: ROW
    id: ROW-short-1
    children: [CHART-need_met]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-short]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-need_met:
    type: CHART
    id: CHART-need_met
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-short, ROW-short-1]
    meta: {chartId: 13, width: 12, height: 40, uuid: 56fd4f0e-ce57-5bce-b7ec-e3a028ab774c}
  ROW-short-2:
    type: ROW
    id: ROW-short-2
    children: [CHART-shortages]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-short]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-shortages:
    type: CHART
    id: CHART-shortages
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-short, ROW-short-2]
    meta: {chartId: 12, width: 12, height: 70, uuid: 6a61520c-4062-591a-9b95-6c72af94f7fb}
  TAB-cover:
    type: TAB
    id: TAB-cover
    children: [ROW-cover-1, ROW-cover-2]
    parents: [ROOT_ID, GRID_ID, TABS-all]
    meta: {text: Cover and expiry}
  ROW-cover-1:
    type: ROW
    id: ROW-cover-1
    children: [CHART-cover, CHART-cover_by_item]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-cover]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-cover:
    type: CHART
    id: CHART-cover
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-cover, ROW-cover-1]
    meta: {chartId: 14, width: 7, height: 56, uuid: 6c8092c9-d9af-5162-a0b8-a2014582294e}
  CHART-cover_by_item:
    type: CHART
    id: CHART-cover_by_item
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-cover, ROW-cover-1]
    meta: {chartId: 15, width: 5, height: 56, uuid: 46b0c93e-adb9-53f5-820b-158e3b052b59}
  ROW-cover-2:
    type: ROW
    id: ROW-cover-2
    children: [CHART-expiry]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-cover]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-expiry:
    type: CHART
    id: CHART-expiry
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-cover, ROW-cover-2]
    meta: {chartId: 16, width: 12, height: 40, uuid: 54d0beb9-c36b-5c05-b089-1d63f9db1285}
  TAB-deliveries:
    type: TAB
    id: TAB-deliveries
    children: [ROW-deliveries-1, ROW-deliveries-2]
    parents: [ROOT_ID, GRID_ID, TABS-all]
    meta: {text: Deliveries}
  ROW-deliveries-1:
    type: ROW
    id: ROW-deliveries-1
    children: [CHART-late_orders, CHART-planned_received]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-deliveries]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-late_orders:
    type: CHART
    id: CHART-late_orders
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-deliveries, ROW-deliveries-1]
    meta: {chartId: 17, width: 7, height: 44, uuid: 0f32ab4a-4332-5857-9503-47601a26467f}
  CHART-planned_received:
    type: CHART
    id: CHART-planned_received
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-deliveries, ROW-deliveries-1]
    meta: {chartId: 18, width: 5, height: 44, uuid: 98b0db49-0a92-5486-8bb2-7870270410ac}
  ROW-deliveries-2:
    type: ROW
    id: ROW-deliveries-2
    children: [CHART-deliveries]
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-deliveries]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-deliveries:
    type: CHART
    id: CHART-deliveries
    children: []
    parents: [ROOT_ID, GRID_ID, TABS-all, TAB-deliveries, ROW-deliveries-2]
    meta: {chartId: 19, width: 12, height: 64, uuid: c6c004f3-95e1-54d1-ae45-18f78d34c431}
