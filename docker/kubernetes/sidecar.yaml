# wspress in the pod of a server that listens on port 9000. Replace both images.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: feed
spec:
  replicas: 2
  selector:
    matchLabels:
      app: feed
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app: feed
    spec:
      # 10 s for the Service to forget the pod, 20 s of draining, and time for the server to stop.
      terminationGracePeriodSeconds: 45
      containers:
        - name: server
          image: your-server:1.0.0
          # wspress is ready whether or not the server is, so the server needs a probe of its own.
          readinessProbe:
            tcpSocket:
              port: 9000
          lifecycle:
            # The server must outlive the draining. If its image has no sleep command, use the
            # hook `sleep: {seconds: 32}` of newer clusters.
            preStop:
              exec:
                command: [sleep, "32"]

        # Not an init container with restartPolicy Always: that would be stopped after the server.
        - name: wspress
          image: wspress:0.1.0
          env:
            - name: WSPRESS_UPSTREAM
              value: ws://127.0.0.1:9000
            - name: WSPRESS_LOG_FORMAT
              value: json
            # A busy connection takes about 60 KiB, so these fit the memory limit.
            - name: WSPRESS_MAX_CONNECTIONS
              value: "5000"
            - name: WSPRESS_DRAIN_TIMEOUT
              value: 20s
          ports:
            - name: websocket
              containerPort: 8080
            - name: admin
              containerPort: 9090
          readinessProbe:
            httpGet:
              path: /readyz
              port: admin
            periodSeconds: 5
          livenessProbe:
            httpGet:
              path: /healthz
              port: admin
            timeoutSeconds: 5
          lifecycle:
            # SIGTERM closes the port. Until every node has dropped this pod, it must stay open.
            preStop:
              exec:
                command: [sleep, "10"]
          resources:
            requests:
              cpu: 250m
              memory: 512Mi
            limits:
              # wspress starts a worker for each CPU of this limit.
              cpu: "1"
              memory: 512Mi
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
            seccompProfile:
              type: RuntimeDefault
---
apiVersion: v1
kind: Service
metadata:
  name: feed
spec:
  selector:
    app: feed
  ports:
    - name: websocket
      port: 80
      targetPort: websocket
