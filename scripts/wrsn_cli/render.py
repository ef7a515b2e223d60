def render() -> None:
    raise NotImplementedError
