# Each built-in scene is an ordinary renderer library, loaded like anyone else's.
