# Nav2's parameters for nav2.launch.py. The launch file adds what follows from the vehicle and the
# release: frames, footprint, turning radius, the monitor's topics and horizon, and the trees.
# A value that is set here wins over those.
bt_navigator:
  ros__parameters:
    global_frame: map
    default_server_timeout: 1000  # ms; Python takes longer than the stock 20 to accept a long path
    wait_for_service_timeout: 60000  # ms; a tree does not load until follow_path is served

planner_server:
  ros__parameters:
    expected_planner_frequency: 1.0
    planner_plugins: [GridBased]
    GridBased:
      motion_model_for_search: REEDS_SHEPP  # DUBIN never reverses
      smooth_path: false  # the follower fits the path itself, within the turning radius

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map
      update_frequency: 2.0
      track_unknown_space: true
      plugins: [static_layer, obstacle_layer, inflation_layer]
      static_layer:
        plugin: nav2_costmap_2d::StaticLayer
        map_subscribe_transient_local: true
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: /scan
          data_type: LaserScan
          marking: true
          clearing: true
          max_obstacle_height: 2.0
          obstacle_max_range: 20.0
          raytrace_max_range: 25.0
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        cost_scaling_factor: 2.0

collision_monitor:
  ros__parameters:
    odom_frame_id: odom
    source_timeout: 0.5
    polygons: [Footprint]
    Footprint:
      type: polygon
      action_type: approach
      simulation_time_step: 0.1
    observation_sources: [scan]
    scan:
      type: scan
      topic: /scan
