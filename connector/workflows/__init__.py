"""The steps of each question, from reading to a result. The library and the commands both call these."""
