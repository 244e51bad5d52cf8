"""What surrounds the tabs: header, banner, sidebar and status strip."""
