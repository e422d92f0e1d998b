"""What each launch file starts. Only `description` imports ROS's `launch`, so the rest is tested without it."""
