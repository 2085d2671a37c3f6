.bail on
.mode list
