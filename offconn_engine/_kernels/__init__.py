"""The compiled part of the engine.

Each module is plain Python whose C types stand in the `.pxd` file beside it. Nothing here checks
its input, and no index is checked at run time. Work arrays only grow, and growing them is the one
thing that takes the GIL. A method that may grow them returns 0, so that it can raise MemoryError.
"""
