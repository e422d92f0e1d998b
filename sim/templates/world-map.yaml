# The walls of the exported world as a lidar meets them, for a localiser.
image: world-map.pgm
resolution: {{resolution}}
origin: [{{x}}, {{y}}, {{yaw}}]
mode: trinary
negate: 0
occupied_thresh: 0.65
free_thresh: 0.25
