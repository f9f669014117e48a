appId: app.pixelpane.example
files: [out, resources]
# For a renderer of your own. electron-builder unpacks Pixelpane's native files by itself.
asarUnpack: [resources/**]
npmRebuild: false
