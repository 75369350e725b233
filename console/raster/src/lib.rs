//! Fonts, and the drawing of a screen into pixels.
