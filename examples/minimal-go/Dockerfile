FROM golang:1 AS build
COPY go.mod main.go /src/
RUN cd /src && CGO_ENABLED=0 go build -trimpath -buildvcs=false -o /greeter .

FROM scratch
COPY --from=build /greeter /greeter
USER 65532
ENTRYPOINT ["/greeter"]
