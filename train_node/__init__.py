"""What a train adds to a vehicle's software: its driver, the wheel drive, fuzzy advice and heavy haul."""
