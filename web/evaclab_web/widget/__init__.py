"""The playground: one Panel widget, the same in the browser and natively."""
