"""What every model runs on: parameters, random numbers, the crowd, and the two backends."""
