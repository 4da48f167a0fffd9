# `docker compose up --detach` serves http://THIS-MACHINE:8050. docs/deploy.md has the settings.
services:
  addt:
    build: .
    image: addt-workbench
    pull_policy: build # never a stranger's image of the same name
    uts: host # the machine's own name, so that the server answers to it in full
    ports:
      - "8050:8050" # behind a proxy on this machine: "127.0.0.1:8050:8050"
    environment:
      ADDT_MODE: shared
      ADDT_ALLOWED_HOSTS: ${ADDT_ALLOWED_HOSTS:-} # for any other name: labs.example.com
      # ADDT_URL_PREFIX: /addt
      # ADDT_USER_HEADER: X-Remote-User
      # ADDT_TRUSTED_PROXIES: 172.18.0.1 # for a proxy on this machine, the network's gateway
    volumes:
      - data:/data
      # - ./fonts:/usr/local/share/fonts:ro # for Chinese, Japanese or Korean text in a PDF
    read_only: true
    tmpfs:
      - /tmp:size=512m,mode=1777 # uploads wait here while they arrive
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    init: true
    restart: unless-stopped

volumes:
  data:
