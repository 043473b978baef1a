"""Build and serve the page; with arguments, pass them to `evaclab`. Sets up all that it needs."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare("web")
    environment.hand_over("-P", "-m", "evaclab", *(sys.argv[1:] or ["web", "serve"]))
