from explorer.state.declaration import TabSettings


class Settings(TabSettings):
    title = "Kernel"
