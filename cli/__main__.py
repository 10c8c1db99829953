"""For the desktop's icon, which starts a Python that has no console."""

from .main import main

if __name__ == "__main__":
    main()
