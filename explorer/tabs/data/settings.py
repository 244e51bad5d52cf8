from explorer.state.declaration import TabSettings


class Settings(TabSettings):
    title = "Data"
    views = "fit", "file", "worst", "ranking"
