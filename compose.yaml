services:
  saddlepath:
    build: .
    restart: unless-stopped
    environment:
      SADDLEPATH_PREFIX: ${SADDLEPATH_PREFIX:-/}
      WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
    deploy:
      replicas: ${REPLICAS:-2}
  nginx:
    image: nginx:stable-alpine
    restart: unless-stopped
    ports:
      - "${PORT:-8050}:80"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      saddlepath:
        condition: service_healthy
