from explorer.state.declaration import TabSettings


class Settings(TabSettings):
    title = "Kernel"
    views = "profile", "translate", "lifted", "decay", "matrix", "eigenvalues"
