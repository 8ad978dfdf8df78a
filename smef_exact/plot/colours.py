"""Colours that stay apart for colour-blind readers."""

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#999999"
