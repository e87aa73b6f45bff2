# From the root of the repository: docker build -f examples/deploy/Dockerfile -t verdict .
FROM golang:1.26 AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /verdict ./cmd/verdict

FROM scratch
COPY --from=build /verdict /verdict
USER 65532:65532
EXPOSE 8181
ENTRYPOINT ["/verdict"]
# Mount the policies and the token, or give other arguments.
CMD ["serve", "--policies=/etc/verdict/policies", "--token-file=/etc/verdict/token", "--listen=:8181"]
