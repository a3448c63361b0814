# Replicas of wspress in front of the Service "server". Replace the image and the upstream.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wspress
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels:
      app: wspress
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app: wspress
    spec:
      # 10 s for the Service to forget the pod, 20 s of draining, and some to spare.
      terminationGracePeriodSeconds: 35
      automountServiceAccountToken: false
      containers:
        - name: wspress
          image: wspress:0.1.0
          env:
            - name: WSPRESS_UPSTREAM
              value: ws://server:9000
            - name: WSPRESS_LOG_FORMAT
              value: json
            # A busy connection takes about 60 KiB, so these fit the memory limit.
            - name: WSPRESS_MAX_CONNECTIONS
              value: "10000"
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
              cpu: "1"
              memory: 1Gi
            limits:
              # wspress starts a worker for each CPU of this limit.
              cpu: "2"
              memory: 1Gi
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
  name: wspress
spec:
  selector:
    app: wspress
  ports:
    - name: websocket
      port: 80
      targetPort: websocket
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: wspress
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: wspress
  minReplicas: 2
  maxReplicas: 10
  metrics:
    # Open connections stay where they are, so a new replica helps only slowly: start it early.
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 60
  behavior:
    # Each replica that goes makes all its clients reconnect.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - type: Pods
          value: 1
          periodSeconds: 120
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: wspress
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app: wspress
