"""`python -m fieldready.cli`, for the desktop's icon, which starts a Python with no console."""

from .main import main

if __name__ == "__main__":
    main()
