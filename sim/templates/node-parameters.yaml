# The params_file of the robots' nodes in harmonic.sdf.
/**:
  ros__parameters:
    use_sim_time: true
    use_scan: {{use_scan}}
    scan_timeout: {{scan_timeout}}
    position_error: {{position_error}}
    person_speed: {{person_speed}}
