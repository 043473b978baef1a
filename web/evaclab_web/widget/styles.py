"""The widget's look. Each Panel component has its own shadow DOM, so it takes these sheets itself."""

WALL, FLOOR, EXIT = "#37414f", "#f5f3ee", "#7ddc9a"
# Okabe and Ito's colour-blind-safe palette.
PEOPLE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#f0e442")

FONT = {"font-family": "system-ui, sans-serif", "color": "#1d2530"}
CARD = {"background": "#fff", "border": "1px solid #dfe3e8", "border-radius": "10px", "padding": "16px"}

TEXT = """
:host { font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h2 { margin: 0; font-size: 15px; }
.note { color: #586272; font-size: 12.5px; }
.problem { padding: 10px 14px; border-left: 4px solid #d55e00; border-radius: 6px; background: #fdf0e6; }
.items { display: flex; flex-wrap: wrap; gap: 2px 16px; font-variant-numeric: tabular-nums; }
.swatch { display: inline-block; width: 11px; height: 11px; margin-right: 6px; vertical-align: -1px; }
.round { border-radius: 50%; }
"""

BUTTON = """
.bk-btn { height: 36px; border-radius: 6px; font: 600 14px system-ui, sans-serif; }
.bk-btn.bk-btn-primary { border-color: #0072b2; background: #0072b2; }
"""

# The label to the left of its field, not above it.
FIELD = """
.bk-input-group { flex-direction: row; align-items: center; gap: 8px; font: 14px system-ui, sans-serif; }
.bk-input-group > label { flex: 1 0 auto; font-weight: 600; }
.bk-input-group > :not(label) { flex: 0 1 var(--field-width, 132px); width: var(--field-width, 132px); height: 32px; }
.bk-input { min-width: 0; min-height: 32px; border-color: #c4cad3; border-radius: 6px; font: inherit; }
"""
