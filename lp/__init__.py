"""Linear and mixed-integer models, solved by HiGHS."""
