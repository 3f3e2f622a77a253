"""Line-ups from tables and from receivers' scan files."""
