"""Print the speed of each model and backend beside the Mesa baseline. Sets up all that it needs."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare("bench")
    environment.hand_over(str(environment.ROOT / "tools" / "benchmarks" / "speed.py"), *sys.argv[1:])
