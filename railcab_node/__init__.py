"""A vehicle's software, with the driver and the linear drive of a cab."""
