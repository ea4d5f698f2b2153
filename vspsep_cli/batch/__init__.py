"""Running a method over a survey's gathers, with whole-or-nothing outputs."""
