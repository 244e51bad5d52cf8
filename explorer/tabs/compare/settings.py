from explorer.state.declaration import TabSettings


class Settings(TabSettings):
    title = "Compare"
    views = "pinned", "present", "pinned_error", "present_error", "figures"
