#!/bin/sh
# Builds the packages when npm installs the repository from a git URL. npm also calls this on every
# install within a checkout, where building is left to "npm run build".
case "$(cd "$INIT_CWD" && pwd -P)/" in
  "$(pwd -P)"/*) ;;
  *) exec npm run build -- --exclude @pipewire-ts/testing,@pipewire-ts/examples ;;
esac
