# One sweep as a KubeRay job, on a cluster that ends with it. It has never been launched.
#
# IMAGE         rayproject/ray with Python 3.11 or newer, plus adsel, and the spec and its tables in
#               /home/ray/sweeps
# TRACKING_URI  an MLflow server, since the pods' disks do not outlast the job
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: adsel
spec:
  entrypoint: adsel sweep /home/ray/sweeps/sweep.yaml --tracking-uri TRACKING_URI
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"   # its CPUs are for the driver
        disable-usage-stats: "true"
      template:
        spec:
          containers:
            - name: head
              image: IMAGE
              resources:
                limits: {cpu: 2, memory: 8Gi}
    workerGroupSpecs:
      - groupName: actors
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: IMAGE
                resources:
                  limits: {cpu: 8, memory: 8Gi}
